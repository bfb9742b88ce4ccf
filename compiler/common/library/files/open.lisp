;;;; Opening files, and moving about in them.

(define-condition refused-file-error (file-error simple-condition) ()
  (:report report-simple-message))

(defun refuse-file (pathname control &rest arguments)
  (error 'refused-file-error :pathname pathname :format-control control :format-arguments arguments))

;; A primitive that names a file fails by giving a pair of a number and the reason.
(defun file-missing-p (result) (and (consp result) (eql (car result) 1)))
(defun file-in-the-way-p (result) (and (consp result) (eql (car result) 2)))

;; RESULT, unless it is the failure to VERB the file at PATHNAME.
(defun file-result (result verb pathname)
  (if (consp result)
      (refuse-file pathname "cannot ~A `~A`: ~A" verb (native-name pathname) (cdr result))
      result))

;; The number by which %READ-TEXT knows an external format.
(defun encoding-number (format)
  (case (if (consp format) (first format) format)
    (:default 0)
    ((:utf-8 :utf8) 1)
    ((:latin-1 :latin1 :iso-8859-1 :iso8859-1 :ascii :us-ascii) 2)
    (t (error "the external format ~S is not supported: there are :DEFAULT, :UTF-8 and :LATIN-1" format))))

;; The type of a file's elements if TYPE is asked for. For integers, also their width in bytes, and if they have signs.
(defun file-element-type (type)
  (cond ((member type '(character :default)) 'character)
        ((member type '((unsigned-byte 8) unsigned-byte) :test #'equal) (values '(unsigned-byte 8) 1 nil))
        ((eq type 'signed-byte) (values '(signed-byte 8) 1 t))
        ((subtypep type 'character) 'character)
        (t (loop for width from 1 to 128
                 do (dolist (name '(unsigned-byte signed-byte))
                      (let ((wider (list name (* 8 width))))
                        (when (subtypep type wider)
                          (return-from file-element-type (values wider width (eq name 'signed-byte)))))))
           (error "a file cannot have elements of type ~S" type))))

;; A handle to write the file at PATH, or a failure. One that is also read, or is overwritten, is changed in place.
(defun open-handle-to-write (path reads if-exists creates)
  (when (and (eq if-exists :rename) (null (%folder-p path)))
    (file-result (%rename-file path (join-names path ".bak")) "rename" (native-pathname path))
    (setq creates t))
  (let ((handle (%open-output path
                              (case if-exists
                                ((:append :overwrite) 2)
                                ((:supersede :rename-and-delete :rename) 1)
                                (t 0))
                              creates)))
    (cond ((or (consp handle) (not (or reads (eq if-exists :overwrite)))) handle)
          (t (%close handle nil)
             (setq handle (%open-in-place path))
             (when (and (eq if-exists :append) (not (consp handle)))
               (%file-position handle (%file-length handle)))
             handle))))

(defun open-handle-to-read (path creates)
  (let ((handle (%open-input path)))
    (cond ((and creates (file-missing-p handle))
           (let ((made (%open-output path 2 t)))
             (cond ((consp made) made)
                   (t (%close made nil)
                      (%open-input path)))))
          (t handle))))

(defun attach-handle (stream handle direction)
  (let ((kind (if (file-stream-own-width stream) :binary :text)))
    (setf (stream-own-handle stream) handle)
    (unless (eq direction :output)
      (setf (stream-source stream) kind))
    (when (member direction '(:output :io))
      (setf (stream-sink stream)
            (if (and (eq kind :text) (eq direction :output) (/= (stream-own-encoding stream) 2)) handle kind)))
    (when (eq direction :probe)
      (close stream))
    stream))

(defun open (filespec &key (direction :input) (element-type 'character) (if-exists :error)
                           (if-does-not-exist (case direction
                                                (:input :error)
                                                (:probe nil)
                                                (t (if (member if-exists '(:append :overwrite)) :error :create))))
                           (external-format :default))
  (check-type direction (member :input :output :io :probe))
  (check-type if-exists (member :error :new-version :rename :rename-and-delete :overwrite :append :supersede nil))
  (check-type if-does-not-exist (member :error :create nil))
  (multiple-value-bind (type width signed) (file-element-type element-type)
    (let* ((pathname (merge-pathnames filespec))
           (stream (make-file-stream pathname type width signed (encoding-number external-format)
                                     (if (eq external-format :default) :utf-8 external-format)))
           (writes (member direction '(:output :io)))
           (creates (eq if-does-not-exist :create))
           (handle (if writes
                       (open-handle-to-write (system-path pathname) (eq direction :io) if-exists creates)
                       (open-handle-to-read (system-path pathname) creates))))
      (cond ((and (file-missing-p handle) (null if-does-not-exist)) nil)
            ((and (file-in-the-way-p handle) (null if-exists)) nil)
            ((file-in-the-way-p handle)
             (refuse-file pathname "cannot write `~A`: it exists already. Add :IF-EXISTS :SUPERSEDE, or :APPEND"
                          (native-name pathname)))
            (t (attach-handle stream (file-result handle (if writes "write" "read") pathname) direction))))))

(defmacro with-open-file ((variable filespec &rest options) &body body)
  (multiple-value-bind (forms declarations) (parse-body body)
    (with-gensyms (stream aborts)
      `(let* ((,stream (open ,filespec ,@options))
              (,aborts t)
              (,variable ,stream))
         ,@declarations
         (unwind-protect (multiple-value-prog1 (progn ,@forms)
                           (setq ,aborts nil))
           (when ,stream
             (close ,stream :abort ,aborts)))))))

;;; Writing in place, or in Latin-1

(defun put-file-string (string stream start end)
  (drop-read-ahead stream)
  (loop with handle = (stream-own-handle stream)
        for index from start below end
        for character = (%ref string index)
        do (%write-element handle (cond ((/= (stream-own-encoding stream) 2) character)
                                        ((< (char-code character) 256) (char-code character))
                                        (t (error 'misused-stream-error :stream stream
                                                                        :format-control "Latin-1 has no character ~S"
                                                                        :format-arguments (list character)))))
           (setf (stream-known-column stream) (if (eq character #\Newline) 0 (1+ (stream-known-column stream))))))

;;; Positions

(defun encoded-length (string start end encoding)
  (loop for index from start below end
        for code = (char-code (char string index))
        sum (cond ((or (< code #x80) (= encoding 2)) 1) ((< code #x800) 2) ((< code #x10000) 3) (t 4))))

;; How many bytes of its file STREAM has taken, and not yet given out.
(defun read-ahead-length (stream)
  (+ (- (%length (file-stream-own-bytes stream)) (file-stream-own-byte-index stream))
     (encoded-length (stream-buffer stream) (stream-index stream) (stream-limit stream) (stream-own-encoding stream))))

(defun file-byte-position (stream)
  (let ((position (%file-position (stream-own-handle stream))))
    (and position (max 0 (- position (read-ahead-length stream))))))

(defun move-to-file-byte (stream position)
  (when (and position (%file-position (stream-own-handle stream) position))
    (setf (stream-index stream) 0
          (stream-limit stream) 0
          (file-stream-own-bytes stream) #()
          (file-stream-own-byte-index stream) 0)
    t))

(defun drop-read-ahead (stream)
  (when (plusp (read-ahead-length stream))
    (move-to-file-byte stream (file-byte-position stream))))

(defun position-in-file (stream position)
  (let ((width (or (file-stream-own-width stream) 1)))
    (case position
      ((nil) (let ((bytes (file-byte-position stream))) (and bytes (values (floor bytes width)))))
      (:end (move-to-file-byte stream (%file-length (stream-own-handle stream))))
      (t (move-to-file-byte stream (* position width))))))

(defun position-in-string-source (stream position)
  (let ((start (string-stream-own-start stream)))
    (cond ((null position) (- (stream-index stream) start))
          ((eq position :end) (setf (stream-index stream) (stream-limit stream)) t)
          ((<= (+ start position) (stream-limit stream)) (setf (stream-index stream) (+ start position)) t))))

(defun file-position (stream &optional position)
  (check-type position (or (integer 0) (member nil :start :end)))
  (let ((position (if (eq position :start) 0 position))
        (source (stream-own-source stream))
        (sink (stream-sink stream)))
    (cond ((eq source :closed) (refuse-input stream "open"))
          ((file-stream-p stream) (position-in-file stream position))
          ((eq source :string) (position-in-string-source stream position))
          ((eq sink :string)
           (if position (or (eq position :end) (= position (stream-fill stream))) (stream-fill stream)))
          ((member sink '(:synonym :broadcast))
           (let ((answers (mapcar (lambda (inner) (file-position inner position)) (inner-outputs stream))))
             (if answers (first (last answers)) (if position nil 0)))))))

(defun file-length (stream)
  (cond ((file-stream-p stream)
         (let ((length (%file-length (or (stream-own-handle stream) (refuse-input stream "open")))))
           (and length (values (floor length (or (file-stream-own-width stream) 1))))))
        ((typep stream '(or synonym-stream broadcast-stream))
         (if (inner-output stream) (file-length (inner-output stream)) 0))
        (t (%type-error stream 'file-stream))))

(defun file-string-length (stream object)
  (let ((string (if (characterp object) (string object) (simple-text object)))
        (inner (inner-output (checked-stream stream))))
    (cond (inner (file-string-length inner string))
          ((typep stream 'broadcast-stream) 1)
          (t (encoded-length string 0 (length string) (stream-own-encoding stream))))))
