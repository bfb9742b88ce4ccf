;;;; Reading characters.
;;;;
;;;; A string or a file gives them from its buffer. A stream that is made of others has an empty one, and so always
;;;; takes the slow way, which asks those.

;; Puts the next line of a file in its buffer, and gives whether there was one.
(defun refill-buffer (stream)
  (let ((line (%read-text (stream-own-handle stream) (stream-own-encoding stream) nil)))
    (when line
      (setf (stream-buffer stream) line
            (stream-index stream) 0
            (stream-limit stream) (%length line)))))

;; Gives FORM, with INDEX and CHARACTER bound, if the buffer has a character to be read. Otherwise it gives OTHERWISE.
(defmacro if-buffered (stream form otherwise)
  `(let ((index (stream-index ,stream)))
     (if (eq index (stream-limit ,stream))
         ,otherwise
         (let ((character (schar (stream-buffer ,stream) index)))
           ,form))))

;; The next character, or NIL at the end.
(defun take-char (stream)
  (if-buffered stream (progn (setf (stream-index stream) (1+ index)) character) (values (take-char-slowly stream))))

(defun take-char-slowly (stream)
  (case (stream-source stream)
    (:string nil)
    (:text (and (refill-buffer stream) (take-char stream)))
    ((:synonym :two-way) (take-char (inner-input stream)))
    (:concatenated (take-from-parts stream #'take-char))
    (:echo (let ((character (take-char (inner-input stream))))
             (setf (stream-index stream) 0 (stream-limit stream) 0)
             (and character (put-char character (inner-output stream)))))
    (t (refuse-input stream "a stream to read characters from"))))

;; What TAKE gives for the first part of a concatenated stream that has not ended.
(defun take-from-parts (stream take)
  (loop for part = (inner-input stream)
        while part
        thereis (funcall take part)
        do (pop (concatenated-stream-own-parts stream))))

;; Takes back CHARACTER, which was the last to be read.
(defun give-back-char (character stream)
  (cond ((> (stream-index stream) 0) (decf (stream-index stream)))
        ;; It waits in the echo stream's own buffer, so that it is not echoed again.
        ((eq (stream-source stream) :echo)
         (setf (stream-buffer stream) (%make-vector 1 1 character)
               (stream-limit stream) 1))
        ((inner-input stream) (give-back-char character (inner-input stream)))
        ((member (stream-source stream) '(:string :text :concatenated))
         (error 'misused-stream-error :stream stream :format-control "nothing has been read from ~S"
                                      :format-arguments (list stream)))
        (t (refuse-input stream "a stream to read characters from"))))

;; The next character, which stays to be read, or NIL at the end.
(defun coming-char (stream)
  (if-buffered stream character (values (coming-char-slowly stream))))

(defun coming-char-slowly (stream)
  (if (member (stream-source stream) '(:echo :synonym :two-way))
      (coming-char (inner-input stream))
      (let ((character (take-char-slowly stream)))
        (when character
          (give-back-char character stream))
        character)))

(defun input-has-ended (stream eof-error-p eof-value)
  (if eof-error-p (error 'end-of-file :stream stream) eof-value))

(defun read-char (&optional stream (eof-error-p t) eof-value recursive-p)
  (declare (ignore recursive-p))
  (let ((stream (input-stream-of stream)))
    (or (take-char stream) (input-has-ended stream eof-error-p eof-value))))

(defun unread-char (character &optional stream)
  (unless (%characterp character)
    (%type-error character 'character))
  (give-back-char character (input-stream-of stream))
  nil)

(defun peek-char (&optional peek-type stream (eof-error-p t) eof-value recursive-p)
  (declare (ignore recursive-p))
  (unless (typep peek-type '(or boolean character))
    (%type-error peek-type '(or boolean character)))
  (let ((stream (input-stream-of stream)))
    (loop (let ((character (coming-char stream)))
            (cond ((null character) (return (input-has-ended stream eof-error-p eof-value)))
                  ((or (null peek-type) (eq peek-type character)) (return character))
                  ((and (eq peek-type t) (not (eq (character-syntax character *readtable*) :whitespace)))
                   (return character))
                  (t (take-char stream)))))))

(defun read-line (&optional stream (eof-error-p t) eof-value recursive-p)
  (declare (ignore recursive-p))
  (let ((stream (input-stream-of stream)))
    (if (or (< (stream-index stream) (stream-limit stream))
            (if (eq (stream-source stream) :text) (refill-buffer stream) (coming-char stream)))
        (take-line stream)
        (values (input-has-ended stream eof-error-p eof-value) t))))

;; The rest of the line, and whether it lacks a line break.
(defun take-line (stream)
  (let* ((start (stream-index stream))
         (end (%find-element (stream-buffer stream) start (stream-limit stream) #\Newline)))
    (cond ((< end (stream-limit stream))
           (setf (stream-index stream) (1+ end))
           (values (string-piece (stream-buffer stream) start end) nil))
          ((member (stream-source stream) '(:synonym :two-way)) (read-line (inner-input stream)))
          (t (loop with line = (make-string-output-stream)
                   for character = (take-char stream)
                   until (or (null character) (eq character #\Newline))
                   do (put-char character line)
                   finally (return (values (get-output-stream-string line) (null character))))))))

;; Whether reading STREAM would have to wait. Only standard input is asked.
(defun input-would-wait-p (stream)
  (cond ((< (stream-index stream) (stream-limit stream)) nil)
        ((eq stream *process-input*) (not (%input-ready-p)))
        ((inner-input stream) (input-would-wait-p (inner-input stream)))))

(defun listen (&optional stream)
  (let ((stream (input-stream-of stream)))
    (cond ((< (stream-index stream) (stream-limit stream)) t)
          ((eq (stream-source stream) :binary) (bytes-remain-p stream))
          ((eq (stream-source stream) :concatenated) (some #'listen (concatenated-stream-streams stream)))
          ((inner-input stream) (listen (inner-input stream)))
          (t (and (not (input-would-wait-p stream)) (coming-char stream) t)))))

(defun read-char-no-hang (&optional stream (eof-error-p t) eof-value recursive-p)
  (unless (input-would-wait-p (input-stream-of stream))
    (read-char stream eof-error-p eof-value recursive-p)))

;; Only what was typed ahead at a terminal is dropped. Input from a file or a pipe is all meant to be read.
(defun clear-input (&optional stream)
  (when (interactive-stream-p (input-stream-of stream))
    (loop while (listen stream) do (read-char stream)))
  nil)

;;; Reading a string

(defun make-string-input-stream (string &optional (start 0) end)
  (let ((text (simple-text string)))
    (make-string-source text start (transfer-end (%length text) start end))))

(defmacro with-input-from-string ((variable string &rest options &key index &allow-other-keys) &body body)
  (multiple-value-bind (forms declarations) (parse-body body)
    (with-gensyms (stream)
      `(let* ((,stream (string-input-with-options ,string ,@(loop for (key value) on options by #'cddr
                                                                  unless (eq key :index) append (list key value))))
              (,variable ,stream))
         ,@declarations
         ,@(if index
               `((multiple-value-prog1 (progn ,@forms)
                   (setf ,index (stream-own-index ,stream))))
               forms)))))

(defun string-input-with-options (string &key (start 0) end)
  (make-string-input-stream string start end))
