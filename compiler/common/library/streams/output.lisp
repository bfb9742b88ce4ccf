;;;; Writing characters, and the streams that collect them in strings.
;;;;
;;;; PUT-CHAR and PUT-STRING do the work. They check nothing: each takes a stream, and a character or a simple string.

(defun collect-char (character stream)
  (let ((fill (stream-fill stream))
        (text (stream-text stream)))
    (cond ((and (simple-string-p text) (%characterp character) (index-below-p fill (%length text)))
           (%set text fill character)
           (setf (stream-fill stream) (1+ fill))
           character)
          (t (rarely (grow-and-collect character stream))))))

(defun grow-and-collect (character stream)
  (grow-string-sink stream (1+ (stream-fill stream)))
  (collect-char character stream))

(defun collect-string (string stream start end)
  (let* ((fill (stream-fill stream))
         (new-fill (+ fill (- end start))))
    (when (> new-fill (%length (stream-text stream)))
      (grow-string-sink stream new-fill))
    (copy-to-other-vector (stream-text stream) fill string start (- end start))
    (setf (stream-fill stream) new-fill)))

(defun put-char (character stream)
  (if (eq (stream-sink stream) :string) (collect-char character stream) (send-char character stream)))

(defun send-char (character stream)
  (let ((sink (stream-sink stream)))
    (cond ((%fixnump sink)
           (%write-element sink character)
           (setf (stream-known-column stream) (if (eq character #\Newline) 0 (1+ (stream-known-column stream)))))
          ((eq sink :pretty)
           (if (eq character #\Newline)
               (add-newline-mark (stream-counter stream) :literal)
               (collect-char character stream)))
          ((eq sink :function) (funcall (stream-text stream) character))
          (t (put-string (%make-vector 1 1 character) stream 0 1)))
    character))

(defun put-string (string stream start end)
  (let ((sink (stream-sink stream)))
    (cond ((%fixnump sink)
           (setf (stream-known-column stream) (%write-elements sink string start end (stream-known-column stream))))
          ((or (eq sink :string) (and (eq sink :pretty) (eq (%find-element string start end #\Newline) end)))
           (collect-string string stream start end))
          (t (put-string-slowly string stream start end)))))

(defun put-string-slowly (string stream start end)
  (case (stream-sink stream)
    ((:pretty :function) (loop for index from start below end do (put-char (%ref string index) stream)))
    (:text (put-file-string string stream start end))
    ((:synonym :two-way :broadcast) (dolist (inner (inner-outputs stream)) (put-string string inner start end)))
    (t (refuse-output stream "a stream to write characters to"))))

;; How many characters are on the last line that was written. A pretty stream cannot tell yet.
(defun stream-column (stream)
  (case (stream-sink stream)
    (:string (string-sink-column stream))
    (:pretty nil)
    (:function (funcall (stream-counter stream)))
    ((:synonym :two-way :broadcast) (let ((inner (inner-output stream))) (if inner (stream-column inner) 0)))
    (t (stream-known-column stream))))

(defun write-char (character &optional stream)
  (if (%characterp character)
      (put-char character (output-stream-of stream))
      (%type-error character 'character)))

(defun write-whole-string (string stream)
  (let ((text (simple-text string)))
    (put-string text (output-stream-of stream) 0 (%length text))
    string))

(defun write-string (string &optional stream &key (start 0) end)
  (let ((text (simple-text string)))
    (put-string text (output-stream-of stream) start (transfer-end (%length text) start end))
    string))

(define-compiler-macro write-string (&whole form &rest arguments)
  (if (<= 1 (length arguments) 2)
      `(write-whole-string ,(first arguments) ,(second arguments))
      form))

(defun write-line (string &optional stream &key (start 0) end)
  (write-string string stream :start start :end end)
  (terpri stream)
  string)

(defun terpri (&optional stream)
  (put-char #\Newline (output-stream-of stream))
  nil)

(defun fresh-line (&optional stream)
  (let ((stream (output-stream-of stream)))
    (unless (eql (stream-column stream) 0)
      (put-char #\Newline stream)
      t)))

(defun finish-output (&optional stream)
  (let ((stream (output-stream-of stream)))
    (cond ((member (stream-sink stream) '(nil :closed)) (refuse-output stream "a stream to write to"))
          ((stream-own-handle stream) (%flush (stream-own-handle stream)))
          (t (mapc #'finish-output (inner-outputs stream))))
    nil))

(defun force-output (&optional stream)
  (finish-output stream))

;; What has been written is never taken back.
(defun clear-output (&optional stream)
  (output-stream-of stream)
  nil)

;;; Collecting a string

;; The buffer that the last WITH-OUTPUT-TO-STRING has left, which the next string stream takes.
(defvar *spare-text* nil)

(defun new-string-sink (&optional (element-type 'character))
  (make-string-sink :string (or (shiftf *spare-text* nil) (%make-vector 32 1 #\Space)) 0 element-type))

(defun make-string-output-stream (&key (element-type 'character))
  (unless (or (eq element-type 'character) (subtypep element-type 'character))
    (error "a string cannot have elements of type ~S" element-type))
  (new-string-sink element-type))

(defun grow-string-sink (stream needed)
  (let ((text (%make-vector (* 2 needed) 1 #\Space)))
    (%copy-elements text 0 (stream-text stream) 0 (stream-fill stream))
    (setf (stream-text stream) text)))

;; Few callers ask for the column, so it is found only then. The counter says up to where it is known.
(defun string-sink-column (stream)
  (loop with end = (stream-fill stream)
        for start = (stream-counter stream) then (1+ break)
        for break = (%find-element (stream-text stream) start end #\Newline)
        while (< break end)
        do (setf (stream-known-column stream) 0)
        finally (setf (stream-counter stream) end)
                (return (incf (stream-known-column stream) (- end start)))))

(defun get-output-stream-string (stream)
  (unless (and (string-stream-p stream) (%vectorp (stream-text stream)))
    (%type-error stream '(and string-stream (satisfies output-stream-p))))
  (let ((string (string-piece (stream-text stream) 0 (stream-fill stream))))
    (setf (stream-fill stream) 0
          (stream-known-column stream) 0
          (stream-counter stream) 0)
    string))

;; The string of a stream that is no longer needed. A large buffer is not worth keeping alive.
(defun finish-string-sink (stream)
  (let ((text (shiftf (stream-text stream) "")))
    (when (< (%length text) 4096)
      (setq *spare-text* text))
    (setf (stream-counter stream) 0)
    (string-piece text 0 (shiftf (stream-fill stream) 0))))

;; A stream that adds to STRING, which has a fill pointer.
(defun make-string-extending-stream (string)
  (unless (and (stringp string) (array-has-fill-pointer-p string))
    (%type-error string '(and string (satisfies array-has-fill-pointer-p))))
  (make-string-sink :function
                    (lambda (character) (vector-push-extend character string))
                    (lambda () (- (length string) 1 (or (position #\Newline string :from-end t) -1)))))

(defmacro with-output-to-string ((variable &optional string &key (element-type nil has-type)) &body body)
  (with-gensyms (stream)
    (if string
        `(let ((,variable (make-string-extending-stream ,(if has-type `(prog1 ,string ,element-type) string))))
           ,@body)
        `(let ((,stream ,(if has-type `(make-string-output-stream :element-type ,element-type) '(new-string-sink))))
           (let ((,variable ,stream))
             ,@body)
           (finish-string-sink ,stream)))))
